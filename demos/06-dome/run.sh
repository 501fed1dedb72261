#!/usr/bin/env bash
# Imaging a dome beside the line. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

supolsynth model=dome noise=0.1 | supolstack vnmo=2000 >stack.su
supoldir <stack.su angles=105,115 wl=0.03 >dome.su
supolplot stack.su dome.su type=image clip=0.4 show=zy tmin=0.38 tmax=0.54 labels="the stack,105 to 115 degrees" >dome.png

supolloc <stack.su v=2000 angles=100,120 nsta=5 tmin=0.3 >dome.csv
for name in angle y depth; do summary $name <dome.csv; done
