#pragma once

/// The C library picks its exp, log and cos by processor, and their last bits differ. A search magnifies that. These
/// use only the operations that IEEE 754 defines exactly, and are right to a few units in the last place.
namespace synthctl::portable {

double exp(double value);
/// Of a positive, finite number.
double log(double value);
/// cos(2 pi turns), for turns from 0 to 1.
double cos_of_turns(double turns);
double power_of_ten(int exponent);

}  // namespace synthctl::portable
