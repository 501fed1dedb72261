#!/bin/sh
# Orienting a VSP. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/07-vsp}"
cd "${1:-out/07-vsp}"

supolsynth model=vsp noise=0.03 truth=truth.csv >vsp.su
supolrot <vsp.su orient=1 report=angles.csv >oriented.su
cat vsp.su oriented.su | supolplot tmin=0.15 tmax=0.75 title="As recorded, then oriented" >oriented.png

# Level, angle found, true angle.
cut -d, -f1,7 angles.csv >found.csv
cut -d, -f9 truth.csv | paste -d, found.csv - | sed 6q
echo "The figures are in $PWD"
