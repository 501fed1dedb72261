#!/usr/bin/env bash
# Separating waves that cross. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

supolsynth t=0.25,0.4 slow=0.0004,-0.0007 angle=60,140 noise=0.15 >waves.su
supolsep <waves.su nwaves=2 format=table | columns wave slowness angle amplitude energy misfit

supolsep <waves.su nwaves=2 slow=0,1 >first.su
supolsep <waves.su nwaves=2 slow=-1,0 >second.su
supolplot waves.su first.su second.su tmin=0.2 tmax=0.45 show=zx \
    labels="the input,positive slowness,negative slowness" >separated.png
