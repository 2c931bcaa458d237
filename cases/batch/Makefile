# Batch runs and smoke tests for a folder of cases. Copy this file next to your own *.yaml.
#   make -j4       solves every case that changed, with a report for each
#   make smoke     for CI: fails unless every case is valid, solves and stands up to verification
EQRUN ?= eqrun
CASES := $(basename $(wildcard *.yaml))
# A variant extends base.yaml, and any case may read tables, so a change to those reruns all.
SHARED := $(wildcard base.yaml *.csv)

.PHONY: all smoke sweep
.SECONDARY:

all: $(CASES:%=results/%.html) $(patsubst %,results/base-to-%/summary.json,$(filter-out base,$(CASES)))

# Only exit 0 writes summary.json, so a failed case is tried again next time.
results/%/summary.json: %.yaml $(SHARED)
	$(EQRUN) solve $< -o $(@D) --quiet

results/%.html: results/%/summary.json
	$(EQRUN) report $(<D) -o $@ --quiet

results/base-to-%/summary.json: results/base/summary.json results/%/summary.json
	$(EQRUN) compare results/base results/$* -o $(@D)

smoke: $(CASES:%=smoke-%)

smoke-%: %.yaml results/%/summary.json
	$(EQRUN) validate $<
	$(EQRUN) verify $< results/$* --quiet

sweep:
	$(EQRUN) sweep base.yaml --vary 'resources.co2.price=0:100:20' -o results/sweep
