#!/usr/bin/env bash
# Filtering before and after stack. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

supolsynth model=fault noise=0.15 band=20,120 >shots.su
supolstack <shots.su vnmo=2000 >stack.su
supoldir <shots.su angles=130,140 wl=0.03 | supolstack vnmo=2000 >before.su
supoldir <stack.su angles=130,140 wl=0.03 >after.su
supolplot stack.su before.su after.su tmin=0.4 tmax=0.56 show=zy type=image \
    labels="the stack,filtered before stack,filtered after stack" >fault.png

# The fault's rms amplitude, and the number of stations that have a tenth of the stack's median or more.
for file in stack before after; do
    suhodo <$file.su tmin=0.45 tmax=0.47 format=table >$file.csv
    summary rms <$file.csv
    columns rms <$file.csv | awk 'NR > 1 && $1 > 0.05 { n++ } END { print n, "stations above 0.05" }'
done
