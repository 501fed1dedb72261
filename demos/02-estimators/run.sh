#!/usr/bin/env bash
# Estimators on one VSP level. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

# The deepest level of the VSP, turned so that x points away from the source.
supolsynth model=vsp noise=0.03 band=10,120 truth=truth.csv >vsp.su
supolcat vsp.su part=40/40 | supolrot table=truth.csv >level.su

# A file for each method, and so a curve.
for method in cov data error complex energy ml aspect; do
    supolattr <level.su method=$method wl=0.025 attr=angle,lin plane=zx >$method.su
done
supolplot level.su cov.su data.su error.su complex.su energy.su ml.su aspect.su type=curve attr=angle,lin fade=0 \
    tmin=0.36 tmax=0.74 marks="direct P:0.397,reflected P:0.49,direct S:0.7" show=zx >methods.png
