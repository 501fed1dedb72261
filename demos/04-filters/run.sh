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

supolsynth model=layered stations=48 dx=20 >shot.su
supolsynth model=layered stations=48 dx=20 amp=0 >reflections.su
{
    cat shot.su
    for filter in type=project type=groundroll "type=groundroll vmax=1600"; do supolfilt <shot.su $filter; done
    cat reflections.su
} | supolgain tpow=1 | supolplot clip=0.3 title="input, project, groundroll, groundroll vmax=1600, truth" >groundroll.png
echo "The figures are in $PWD"
