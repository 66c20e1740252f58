* Calls synthctl on the data in memory, and loads its tables into frames. It needs Stata 16, and has not been run.
import delimited using "penn.csv", clear asdouble

* CSV works with every build of synthctl.
export delimited using "panel.csv", replace

file open spec using "study.json", write replace
file write spec `"{"data": "panel.csv", "unit": "country", "time": "year", "outcome": "gdp_per_capita","' _n
file write spec `" "treated": "Finland", "treatment_start": 1991, "period": {"to": 2000}, "' _n
file write spec `" "incomplete_donors": "drop", "analyses": ["placebo"]}"' _n
file close spec

* Stata does not see the exit status, so an old result must not pass for a new one.
capture erase "results/result.json"
shell synthctl run study.json --out results > synthctl.log 2>&1
type "synthctl.log"
confirm file "results/result.json"

foreach table in weights gaps {
    capture frame drop `table'
    frame create `table'
    frame `table': import delimited using "results/`table'.csv", asdouble encoding(utf-8)
}
frame weights: list if weight > 0
frame gaps: summarize gap if time >= 1991
