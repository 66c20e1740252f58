// Prints the donors in use and the average effect of a spec, through the library.
#include <iostream>
#include <synthctl/synthctl.hpp>

int main(int count, char** words) {
  if (count != 2) {
    std::cerr << "usage: donors SPEC\n";
    return 2;
  }
  try {
    const auto spec = synthctl::Specification::from_file(words[1]);
    const synthctl::Results results = synthctl::run(spec, synthctl::Dataset::read(spec));
    for (const auto& [donor, weight] : results.donor_weights()) {
      if (weight > 0) std::cout << donor << ' ' << weight << '\n';
    }
    std::cout << "average effect " << results.average_effect() << '\n';
    for (const std::string& warning : results.warnings()) std::cerr << warning << '\n';
  } catch (const synthctl::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
  return 0;
}
