// Elementary functions that give the same bits on every processor. The C library picks its exp, log and cos by
// processor, their last bits differ, and a numerical search magnifies such differences. These functions use only the
// operations that IEEE 754 defines exactly, and are right to a few units in the last place.
#pragma once

namespace synthctl::portable {

double exp(double value);
/// The natural logarithm. `value` must be positive and finite.
double log(double value);
/// cos(2 pi turns), for turns from 0 to 1.
double cos_of_turns(double turns);
double power_of_ten(int exponent);

}  // namespace synthctl::portable
