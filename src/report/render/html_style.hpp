#pragma once

#include <string_view>

namespace synthctl {

/// The style sheet of report.html. A wide screen has the contents in the margin, a narrow one stacks the cells of each
/// check, and print sets the detail in two columns.
inline constexpr std::string_view kReportStyle = R"(
body { font: 16px/1.45 Helvetica, Arial, "Liberation Sans", sans-serif; color: #1a1a1a; background: #fff;
       max-width: 52rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.5rem; line-height: 1.25; margin: 0 0 .2rem; }
h2 { font-size: 1.2rem; margin: 2em 0 .4em; break-after: avoid; }
p { margin: .6em 0; }
a { color: #005a8e; }
.subtitle, .key, figcaption { color: #555; font-size: .88em; }
.subtitle { margin-top: 0; }
.finding { font-size: 1.08em; }
.warnings { border-left: 4px solid #d55e00; padding: .1em 1em; background: #fdf6f0; }
figure { margin: 1.2em 0 1.6em; break-inside: avoid; }
figure svg { max-width: 100%; height: auto; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid; margin: .7em 0; font-size: .92em; }
th { border-bottom: 1px solid; vertical-align: bottom; }
th, td { padding: .15em .6em; text-align: right; font-variant-numeric: tabular-nums; }
td { vertical-align: top; white-space: nowrap; }
tr { break-inside: avoid; }
.text { text-align: left; white-space: normal; min-width: 6.5em; overflow-wrap: anywhere; }
.label { text-align: left; }
.label:empty { padding: 0; }
pre { background: #f5f5f5; padding: 1em; font-size: .8em; white-space: pre-wrap; overflow-wrap: anywhere; }
#checks { width: 100%; margin-bottom: 0; }
#checks th, #checks td { text-align: left; white-space: normal; overflow-wrap: anywhere; }
#checks tbody tr + tr { border-top: 1px solid #e2e2e2; }
#checks td:first-child { width: 40%; }
#checks tr > :last-child { white-space: nowrap; }
#checks a { color: inherit; text-decoration-color: #aaa; }
#checks .serious { background: #fdf0e6; }
.yes, .no { font-weight: bold; }
.yes { color: #00674b; }
.no { color: #a63d00; }
.not_a_test { color: #666; }
nav h2 { font-size: 1em; margin-top: 0; }
nav ul { columns: 13em; list-style: none; margin: 0; padding: 0; font-size: .9em; }
nav li { break-inside: avoid; padding: .1em 0; }
@media screen and (min-width: 82rem) {
  nav { position: fixed; top: 1.8rem; bottom: 1rem; left: calc(50% - 40.5rem); width: 12.5rem; overflow-y: auto; }
  nav ul { columns: auto; }
}
@media screen and (max-width: 40rem) {
  body { font-size: 15px; margin-top: 1rem; }
  h1 { font-size: 1.25rem; }
  .finding { font-size: 1em; }
  th, td { padding: .15em .4em; }
  #checks, #checks thead, #checks tbody { display: block; }
  #checks tr { display: grid; grid-template-columns: 1fr auto; }
  #checks td:first-child { width: auto; }
  #checks td:nth-child(2) { grid-area: 2 / 1 / 3 / 3; color: #555; padding-top: 0; }
  #checks th:nth-child(2) { display: none; }
  nav ul { columns: 2; }
}
@page { margin: 14mm; }
@media print {
  body { font-size: 9.5pt; line-height: 1.3; max-width: none; margin: 0; padding: 0; }
  h1 { font-size: 15pt; }
  h2 { font-size: 1.2em; margin-top: 1.1em; }
  a { color: inherit; text-decoration: none; }
  figure { margin: .7em 0; }
  nav ul { columns: 4; }
  .scroll { overflow: visible; }
  .detail { font-size: 8pt; margin-top: 1.2em; }
  .columns { columns: 2; column-gap: 7mm; }
  .columns > :first-child > h2 { margin-top: .4em; }
  .detail th, .detail td { padding: .1em .4em; }
  .detail figure svg { max-height: 225mm; }
  .short { break-inside: avoid; }
  .crowded th, .crowded td { white-space: normal; overflow-wrap: anywhere; min-width: 0; }
  .columns figure:has(svg.for-narrow) .for-wide { display: none; }
  .columns figure svg.for-narrow { display: block; }
}
)";

}  // namespace synthctl
