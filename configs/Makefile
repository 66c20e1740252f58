# Replicates the published studies, and prints each published figure beside ours.
#
#   make -C configs        run what is out of date, and compare
#   make -C configs data   only download the panels into ../data, where the specs look for them
#
# Panels come from the folder SYNTHCTL_DATA if it is set and has them, and otherwise from ../data, where any that are
# missing are downloaded.

SYNTHCTL ?= $(firstword $(wildcard ../build/synthctl) $(shell command -v synthctl) ../build/synthctl)
RESULTS ?= results
DOWNLOADS ?= ../data
PYSYNCON ?= https://raw.githubusercontent.com/sdfordham/pysyncon/34350ca548370902bc40cfcf6d37d97b9de0839e/data
MLSYNTH ?= https://raw.githubusercontent.com/jgreathouse9/mlsynth/62afd572182a6c6a28f083845f2c98722acfabe6/basedata

ifeq ($(MAKELEVEL),0)
MAKEFLAGS += --jobs=$(shell nproc)
endif

url.germany.csv := $(PYSYNCON)/germany.csv
url.texas.csv := $(PYSYNCON)/texas.csv
url.repgermany.dta := $(MLSYNTH)/repgermany.dta
url.california.csv := $(MLSYNTH)/P99data.csv
url.basque.csv := $(MLSYNTH)/basque_mscmt.csv
url.kansas.csv := $(MLSYNTH)/kansas_ascm.csv
url.castle.csv := $(MLSYNTH)/castle.csv
url.sweden.dta := $(MLSYNTH)/carbontax_data.dta
url.germany-thousands.csv := $(MLSYNTH)/scpi_germany.csv
url.geolift.csv := $(MLSYNTH)/geolift_test_data.csv
url.teachers.csv := $(MLSYNTH)/Teachingaugsynth.scv
url.quota.csv := $(dir $(MLSYNTH))benchmarks/reference/sdid_quota/quota_panel.csv
# These three have no treatment, and serve bench/real_panels.
url.quarterly-gdp.csv := $(MLSYNTH)/balanced_gdp.csv
url.unemployment.csv := $(MLSYNTH)/urate_cps.csv
url.walmart.csv := $(MLSYNTH)/walmart_weekly_sales.csv

with.germany-published-weights := sparse,regression_weights
with.germany-standard := placebo,stability
with.germany-decoupled := stability
with.germany-unique-cv := placebo,ambiguity
with.germany-unique-cv-no-usa := placebo,ambiguity
with.germany-unique-cv-no-invest := placebo
with.germany-unique-cv-two-lags := placebo
with.california := placebo

STUDIES := $(shell cut -d, -f1 published.csv | tail -n +2 | sort -u)

# make has changed folder, so a relative SYNTHCTL_DATA is also tried from where it was started.
GIVEN := $(or $(SYNTHCTL_DATA),$(DOWNLOADS))
panel = $(firstword $(wildcard $(PWD)/$(GIVEN)/$1 $(GIVEN)/$1) $(DOWNLOADS)/$1)
# A study's name starts with its panel's, unless it is listed here.
panel.sweden := sweden.dta
panel.sweden-t-test := sweden.dta
panel.germany-prediction-intervals := germany-thousands.csv
panel_of = $(call panel,$(or $(panel.$1),$(firstword $(subst -, ,$1)).csv))

compare: $(STUDIES:%=$(RESULTS)/%/result.json)
	@python3 compare.py published.csv $(RESULTS)

data: $(addprefix $(DOWNLOADS)/,$(shell cut -d' ' -f3 panels.sha256))

.SECONDEXPANSION:
$(RESULTS)/%/result.json: %.json $$(call panel_of,$$*) $(SYNTHCTL) Makefile
	$(SYNTHCTL) run $< --data $(word 2,$^) $(addprefix --with=,$(with.$*)) --threads 1 --quiet --out $(@D)

$(RESULTS)/basque-time-series/result.json: basque.json
$(RESULTS)/california-did/result.json: california-sdid.json
$(RESULTS)/california-audit/result.json: california.json
$(RESULTS)/germany-audit/result.json: germany-published-weights.json

$(addprefix $(DOWNLOADS)/,$(shell cut -d' ' -f3 panels.sha256)):
	@mkdir -p $(@D)
	curl --fail --silent --show-error --location --output $@.part $(url.$(@F))
	@grep -qxF "$$(sha256sum < $@.part | cut -d' ' -f1)  $(@F)" panels.sha256 || \
	  { rm -f $@.part; echo "$(@F): the download does not have its SHA-256, and was removed." >&2; exit 1; }
	@mv $@.part $@

../build/synthctl:
	../scripts/build.sh

.PHONY: compare data
