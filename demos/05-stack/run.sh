#!/bin/sh
# Filtering before and after stack. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/05-stack}"
cd "${1:-out/05-stack}"

supolsynth model=fault noise=0.15 band=20,120 >shots.su
fault="angles=130,140 wl=0.03"

supolstack <shots.su vnmo=2000 >stack.su
supoldir <shots.su $fault | supolstack vnmo=2000 >before.su
supoldir <stack.su $fault >after.su
cat stack.su before.su after.su |
    supolplot tmin=0.4 tmax=0.56 title="The stack; filtered before stack; filtered after" >fault.png
echo "The figures are in $PWD"
