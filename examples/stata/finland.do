* Calls synthctl on the data in memory, and loads its tables into frames. It needs Stata 16, and has not been run.

* Runs the spec NAME.json. It returns r(average_effect), r(p_value), r(standard_error), r(interval_lower) and
* r(interval_upper), each missing if no analysis gave it, and the warnings' codes in r(warnings). The frame "warnings"
* has their messages. Stata reads no JSON, so this runs a batch of one spec, whose comparison.csv has those numbers.
capture program drop synthctl_run
program synthctl_run, rclass
    args name
    * Stata does not see the exit status, so an old result must not pass for a new one.
    capture erase "results/`name'/result.json"
    shell synthctl batch "`name'.json" --out results > synthctl.log 2>&1
    type "synthctl.log"
    confirm file "results/`name'/result.json"

    foreach table in weights gaps comparison warnings {
        capture frame drop `table'
        frame create `table'
    }
    frame weights: import delimited using "results/`name'/weights.csv", asdouble encoding(utf-8) stringcols(1)
    frame gaps: import delimited using "results/`name'/gaps.csv", asdouble encoding(utf-8)
    frame comparison {
        import delimited using "results/comparison.csv", asdouble encoding(utf-8) varnames(1)
        foreach number in average_effect p_value standard_error interval_lower interval_upper {
            capture confirm numeric variable `number', exact
            if _rc == 0 return scalar `number' = `number'[1]
            else return scalar `number' = .
        }
    }
    frame warnings {
        import delimited message using "synthctl.log", delimiters("\t") varnames(nonames) stringcols(_all) ///
            bindquotes(nobind) stripquotes(no) encoding(utf-8)
        generate code = ustrregexs(1) if ustrregexm(message, "^synthctl: warning: .* \[([a-z_]+)\]")
        keep if code != ""
        forvalues row = 1/`=_N' {
            local codes `codes' `=code[`row']'
        }
    }
    return local warnings `codes'
end

import delimited using "penn.csv", clear asdouble

* CSV works with every build of synthctl.
export delimited using "panel.csv", replace

file open spec using "study.json", write replace
file write spec `"{"data": "panel.csv", "unit": "country", "time": "year", "outcome": "gdp_per_capita","' _n
file write spec `" "treated": "Finland", "treatment_start": 1991, "period": {"to": 2000}, "' _n
file write spec `" "incomplete_donors": "drop", "analyses": ["placebo"]}"' _n
file close spec

synthctl_run study
return list
frame weights: list if weight > 0
frame gaps: summarize gap if time >= 1991
