#include <glpk.h>
#include <gmpxx.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "base/random.hpp"
#include "numerics/extended.hpp"
#include "numerics/linear_program.hpp"
#include "support/studies.hpp"
#include "system/quota.hpp"

namespace synthctl::testing {
namespace {

mpq_class exact(DoubleDouble value) {
  const auto high = static_cast<double>(value);
  return mpq_class(high) + mpq_class(static_cast<double>(value - high));
}

TEST(DoubleDouble, IsAsPreciseAsExtendedPrecisionNeeds) {
  Random random(1);
  const auto draw = [&] {
    return DoubleDouble(random.normal()) * random.normal() * std::ldexp(1.0, static_cast<int>(random.below(60)));
  };
  const auto is_close = [](const mpq_class& found, const mpq_class& truth, const mpq_class& size) {
    return abs(found - truth) <= abs(size) * mpq_class(1e-29);
  };
  for (int trial = 0; trial < 500; ++trial) {
    const DoubleDouble a = draw();
    const DoubleDouble b = draw();
    EXPECT_TRUE(is_close(exact(a - b), exact(a) - exact(b), abs(exact(a)) + abs(exact(b))));
    EXPECT_TRUE(is_close(exact(a * b), exact(a) * exact(b), exact(a * b)));
    EXPECT_TRUE(is_close(exact(a / b), exact(a) / exact(b), exact(a / b)));
    EXPECT_TRUE(is_close(exact(sqrt(abs(a))) * exact(sqrt(abs(a))), abs(exact(a)), exact(a)));
    EXPECT_EQ(a < b, exact(a) < exact(b));
  }
  EXPECT_EQ(static_cast<double>(sqrt(DoubleDouble(0))), 0);
  EXPECT_EQ(static_cast<double>(DoubleDouble(1) / 0), kInfinity);
}

TEST(Glpk, AFatalErrorIsAnExceptionAndTheNextProgramIsSolved) {
  LinearProgram broken(1);
  EXPECT_THROW(broken.set_bounds(7, 0, 1), std::runtime_error);
  EXPECT_THROW(broken.maximise(Vector{1.0}), std::runtime_error);
  LinearProgram program(1);
  program.add_row(Vector{2.0}, 0, 3);
  EXPECT_EQ(program.maximise(Vector{1.0}), Vector{1.5});
}

TEST(Glpk, AHostKeepsItsProblemsAndItsOutput) {
  std::thread([] {
    std::string printed;
    glp_term_hook(
        [](void* text, const char* more) {
          return static_cast<int>(!(*static_cast<std::string*>(text) += more).empty());
        },
        &printed);
    glp_prob* own = glp_create_prob();
    glp_add_cols(own, 3);
    int blocks_before = 0;
    int blocks_after = 0;
    glp_mem_usage(&blocks_before, nullptr, nullptr, nullptr);
    EXPECT_NEAR(run_config("finland")["average_effect"], -2219.37, 0.01);
    glp_mem_usage(&blocks_after, nullptr, nullptr, nullptr);
    glp_printf("still mine");
    EXPECT_EQ(printed, "still mine");
    EXPECT_EQ(blocks_before, blocks_after);
    EXPECT_EQ(glp_get_num_cols(own), 3);
    glp_free_env();
  }).join();
}

TEST(Processors, TheLeastQuotaOfAnyGroupAboveCounts) {
  const std::filesystem::path root = ::testing::TempDir() + "synthctl-groups";
  const auto write = [&](const std::string& name, const char* text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  write("proc/self/cgroup", "0::/jobs/7\n");
  write("sys/fs/cgroup/jobs/7/cpu.max", "max 100000\n");
  EXPECT_EQ(control_group_quota(root.string()), std::nullopt);
  write("sys/fs/cgroup/jobs/cpu.max", "250000 100000\n");
  EXPECT_EQ(control_group_quota(root.string()), 3U);
  write("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/docker/unseen\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(control_group_quota(root.string()), std::nullopt);
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
  EXPECT_EQ(control_group_quota(root.string()), 1U);
  write("proc/self/cgroup", "4:cpuacct,cpu:/docker/unseen\n");  // RHEL 7 orders them otherwise than in the mount's name
  EXPECT_EQ(control_group_quota(root.string()), 1U);
  write("proc/self/cgroup", "4:cpuacct:/docker/unseen\n");
  EXPECT_EQ(control_group_quota(root.string()), std::nullopt);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace synthctl::testing
