#!/bin/sh
# Eight estimators on one VSP level. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/02-estimators}"
cd "${1:-out/02-estimators}"

# The deepest level, turned so that x is radial. It holds direct P, reflected P and direct S.
supolsynth model=vsp noise=0.03 band=10,120 truth=truth.csv >vsp.su
supolcat vsp.su part=40/40 | supolrot table=truth.csv >level.su
supolplot <level.su tmin=0.3 tmax=0.8 >level.png

for method in cov data error complex energy ml aspect; do
    supolattr <level.su method=$method wl=0.025 attr=angle plane=zx
done >angles.su
supolattr <level.su method=inst attr=angle plane=zx >>angles.su
supolplot <angles.su attr=angle tmin=0.3 tmax=0.8 title="cov, data, error, complex, energy, ml, aspect, inst" >angles.png

for method in cov data error complex energy ml aspect; do
    supolattr <level.su method=$method wl=0.025 attr=lin
done | supolplot attr=lin tmin=0.3 tmax=0.8 title="cov, data, error, complex, energy, ml, aspect" >lin.png
echo "The figures are in $PWD"
