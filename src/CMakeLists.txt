# Folders in the order in which they may include each other: each uses only those above it.
add_library(synthctl_core STATIC
  base/diagnostics.cpp base/input.cpp base/text.cpp base/text_decoder.cpp base/utf8.cpp

  numerics/constrained_simplex.cpp numerics/decompositions.cpp numerics/distributions.cpp numerics/least_norm.cpp
  numerics/linear_program.cpp numerics/matrix.cpp numerics/nnls.cpp numerics/parallel.cpp numerics/regression.cpp
  numerics/simplex_fit.cpp

  search/best_subset.cpp search/branch_and_bound.cpp search/cone_section.cpp search/exact_search.cpp
  search/heuristic_search.cpp search/incumbent.cpp search/inner_problem.cpp search/leximin.cpp
  search/nested_search.cpp search/outer_loss.cpp search/propagator.cpp search/relaxation.cpp search/scaled_problem.cpp
  search/weight_cone.cpp search/witness_test.cpp

  panel/csv_dialect.cpp panel/csv_reader.cpp panel/csv_records.cpp panel/decimal_marks.cpp panel/number.cpp
  panel/panel.cpp panel/panel_builder.cpp panel/readers.cpp panel/stata_reader.cpp panel/table_reader.cpp
  panel/table_shape.cpp panel/time.cpp panel/time_axis.cpp panel/time_parser.cpp

  spec/document.cpp spec/grid.cpp spec/json.cpp spec/method.cpp spec/spec.cpp spec/spec_consistency.cpp
  spec/spec_parser.cpp spec/spec_schema.cpp spec/spec_writer.cpp

  design/assignment.cpp design/bind.cpp design/data_check.cpp design/data_warnings.cpp design/design.cpp
  design/earlier.cpp design/periods.cpp design/predictor_defaults.cpp design/starter_spec.cpp design/study.cpp

  estimators/adh_cv.cpp estimators/augmented.cpp estimators/averages.cpp estimators/cross_validation.cpp
  estimators/decoupled.cpp estimators/did.cpp estimators/estimate.cpp estimators/fit.cpp estimators/matching.cpp
  estimators/outcome_model.cpp estimators/outcome_only.cpp estimators/path.cpp estimators/penalized.cpp
  estimators/sdid.cpp estimators/shared.cpp estimators/standard.cpp estimators/unique_cv.cpp

  analyses/ambiguity.cpp analyses/confidence_set.cpp analyses/conformal.cpp analyses/group_placebo.cpp
  analyses/leave_one_out.cpp analyses/placebo.cpp analyses/placebo_in_time.cpp analyses/refit.cpp
  analyses/regression_weights.cpp analyses/result.cpp analyses/sparse.cpp analyses/stability.cpp
  analyses/standard_error.cpp

  output/analysis_tables.cpp output/estimate_json.cpp output/estimate_tables.cpp output/interrupts.cpp
  output/output_folder.cpp output/result_files.cpp output/result_json.cpp output/table.cpp

  output/prose/design_description.cpp output/prose/document.cpp output/prose/finding.cpp output/prose/html.cpp
  output/prose/inference_sections.cpp output/prose/latex.cpp output/prose/method_sections.cpp
  output/prose/narrative.cpp output/prose/phrases.cpp output/prose/plain_text.cpp output/prose/robustness_sections.cpp

  output/figures/axis.cpp output/figures/chart_frame.cpp output/figures/line_chart.cpp
  output/figures/outcome_figures.cpp output/figures/refit_figures.cpp output/figures/result_figures.cpp
  output/figures/row_chart.cpp output/figures/svg.cpp output/figures/weight_figures.cpp

  batch/batch_plan.cpp batch/batch_run.cpp batch/comparison.cpp batch/comparison_row.cpp batch/panel_cache.cpp
  batch/shards.cpp

  api/synthctl.cpp)
set_target_properties(synthctl_core PROPERTIES OUTPUT_NAME synthctl EXPORT_NAME synthctl POSITION_INDEPENDENT_CODE ON)
add_library(synthctl::synthctl ALIAS synthctl_core)
target_compile_features(synthctl_core PUBLIC cxx_std_20)
target_include_directories(synthctl_core PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(synthctl_core PUBLIC $<BUILD_INTERFACE:SYNTHCTL_VERSION="${PROJECT_VERSION}">)
# Eigen would size the blocks of a product by the processor's caches, and with them the order of its sums.
target_compile_definitions(synthctl_core PRIVATE EIGEN_NO_CPUID)
target_link_libraries(synthctl_core
  PUBLIC $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> $<BUILD_INTERFACE:synthctl_options>
  PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> fmt glpk nlopt_cxx readstat utf8proc pthread)

set_source_files_properties(panel/csv_reader.cpp PROPERTIES  # a warning from within fast-cpp-csv-parser
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-truncation>)

add_executable(synthctl
  cli/batch.cpp cli/check.cpp cli/dispatch.cpp cli/init.cpp cli/inputs.cpp cli/main.cpp cli/run.cpp cli/schema.cpp
  cli/terminal.cpp)
set_target_properties(synthctl PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(synthctl PRIVATE synthctl_core CLI11::CLI11)
