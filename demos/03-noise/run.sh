#!/usr/bin/env bash
# Noise and the error of a direction. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

# 200 trials at each of three levels of noise, which is in the wave's own band and moves in circles.
for noise in 0.1 0.2 0.33; do
    supolsynth stations=200 angle=90 noise=$noise noisetype=circular band=20,40 >noise$noise.su
    suhodo <noise$noise.su tmin=0.23 tmax=0.27 format=table >noise$noise.csv
    summary angle 90 <noise$noise.csv
done
python "$LAB/draw.py" noise0.1.csv noise0.2.csv noise0.33.csv >errors.png
