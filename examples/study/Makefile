# Copy this file beside your specs and data. `make` runs each spec that changed into results/<spec>/.

SYNTHCTL ?= synthctl
OPTIONS ?= --with placebo --require-optimal
SPECS := $(wildcard *.json)
DATA := $(wildcard *.csv *.dta)

all: $(SPECS:%.json=results/%/result.json)

# result.json is written last, so it stands for the whole folder. If a spec extends another, add that file here.
results/%/result.json: %.json $(DATA)
	$(SYNTHCTL) run $< $(OPTIONS) --out $(@D)

.PHONY: all
.DELETE_ON_ERROR:
