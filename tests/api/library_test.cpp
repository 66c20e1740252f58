#include <filesystem>
#include <fstream>

#include "support/studies.hpp"
#include "synthctl/synthctl.hpp"

namespace synthctl::testing {
namespace {

Specification case_spec(const std::string& name, const Names& overrides = {}) {
  return Specification::from_file(source_path("tests/cases/pipeline/" + name), overrides);
}

TEST(Library, ADatasetWithMoreColumnsGivesTheResultsOfARunOfItsOwn) {
  const Dataset wider = Dataset::read(case_spec("batch-differs-from-run/b.json"));
  for (const char* treated : {"treated=u0", "treated=u1"}) {
    const Specification spec = case_spec("batch-differs-from-run/a.json", {treated});
    EXPECT_EQ(run(spec, wider).json(), run(spec, Dataset::read(spec)).json());
  }
  const Specification narrow = case_spec("batch-differs-from-run/a.json");
  EXPECT_NEAR(run(narrow, wider).average_effect(), -11.681, 1e-3);
  EXPECT_THROW(run(case_spec("batch-differs-from-run/b.json"), Dataset::read(narrow)), InputError);
}

TEST(Library, WritingReturnsAWarningForAFileOfTheUser) {
  const std::string folder = ::testing::TempDir() + "synthctl-library-folder";
  std::filesystem::remove_all(folder);
  std::filesystem::create_directories(folder);
  std::ofstream(folder + "/weights.csv") << "MINE";
  const Specification spec = case_spec("overwrites-users-file/spec.json");
  const Results results = run(spec, Dataset::read(spec));
  EXPECT_TRUE(mentions(join(results.write(folder), "\n"), {"weights.csv.kept"}));
  EXPECT_EQ(std::filesystem::file_size(folder + "/weights.csv.kept"), 4U);
  EXPECT_EQ(results.write(folder), Names{});
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace synthctl::testing
