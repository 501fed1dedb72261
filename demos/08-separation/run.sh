#!/bin/sh
# Separating waves that cross. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/08-separation}"
cd "${1:-out/08-separation}"

supolsynth t=0.25,0.4 slow=0.0004,-0.0007 angle=60,140 noise=0.15 >waves.su
supolsep <waves.su nwaves=2 format=table | cut -d, -f7-10

{ cat waves.su; supolsep <waves.su slow=0,1; supolsep <waves.su slow=-1,0; } |
    supolplot tmin=0.15 tmax=0.5 title="The input, and its two waves" >separated.png

# P from S in a well, by their known polarisations.
supolsynth model=vsp dx=5 stations=80 offset=300 truth=truth.csv >vsp.su
supolrot <vsp.su table=truth.csv >radial.su
{ cat radial.su; for wave in p s; do supolsep <radial.su geometry=vsp vp=3000 vs=1700 wave=$wave; done; } |
    supolplot tmax=0.5 title="The VSP, its P waves and its S waves" >modes.png
echo "The figures are in $PWD"
