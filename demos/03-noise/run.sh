#!/bin/sh
# Noise and the direction error. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/03-noise}"
cd "${1:-out/03-noise}"

# Circular noise in the wave's own band, at three ratios of peak signal to noise rms.
for noise in 0.1 0.2 0.33; do
    supolsynth stations=200 angle=90 noise=$noise noisetype=circular band=20,40 >noisy.su
    suhodo <noisy.su tmin=0.23 tmax=0.27 format=table |
        awk -F, 'NR > 1 { print ($11 > 90 ? $11 - 90 : 90 - $11) }' | sort -n |
        awk -v noise=$noise 'NR == 100 { median = $1 } NR == 190 { print "noise", noise, "median", median, "95 %", $1 }'
done

# The last case, from single stations and from nine at a time.
for nsta in 1 9; do
    supolattr <noisy.su attr=angle nsta=$nsta
done | supolplot attr=angle tmin=0.15 tmax=0.35 title="200 stations with nsta=1, then with nsta=9" >error.png
echo "The figures are in $PWD"
