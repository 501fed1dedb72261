#!/usr/bin/env bash
# Orienting a VSP. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

supolsynth model=vsp noise=0.03 truth=truth.csv >vsp.su
supolrot <vsp.su orient=1 report=angles.csv >oriented.su
supolplot vsp.su oriented.su labels="as recorded,oriented" show=xy tmin=0.15 tmax=0.75 >oriented.png

# The first levels: what was found, then the truth.
columns angle quality <angles.csv | sed -n 1,5p
columns angle <truth.csv | sed -n 1,5p
