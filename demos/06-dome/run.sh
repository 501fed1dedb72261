#!/bin/sh
# Imaging a dome beside the line. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/06-dome}"
cd "${1:-out/06-dome}"

supolsynth model=dome noise=0.1 | supolstack vnmo=2000 >stack.su
supoldir <stack.su angles=105,115 wl=0.03 >dome.su
cat stack.su dome.su | supolplot type=image tmin=0.38 tmax=0.54 title="The stack, then 105 to 115 degrees" >dome.png

supolloc <stack.su v=2000 angles=100,120 nsta=5 tmin=0.3 | cut -d, -f3,7,8,11,12 | sed -n '1p;10,16p'
supolplot <stack.su type=offline v=2000 wl=0.03 tmin=0.3 tmax=0.6 >offline.png
echo "The figures are in $PWD"
