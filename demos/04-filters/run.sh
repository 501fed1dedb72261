#!/bin/sh
# Filters against three kinds of noise. Usage: run.sh [FOLDER]
set -eu
mkdir -p "${1:-out/04-filters}"
cd "${1:-out/04-filters}"

for kind in random circular; do
    supolsynth t=0.2,0.4 slow=0.0002,-0.0002 angle=80,20 noise=0.12 band=10,70 noisetype=$kind >$kind.su
    { cat $kind.su; supolfilt <$kind.su gamma=0.5; } |
        supolplot tmax=0.6 title="$kind noise: input, then type=project" >$kind.png
done

supolsynth model=groundroll stations=24 dx=20 >shot.su
{ cat shot.su; supolfilt <shot.su type=project; supolfilt <shot.su type=groundroll; } |
    supolplot clip=2 title="Ground roll: input, type=project, type=groundroll" >groundroll.png
echo "The figures are in $PWD"
