#!/bin/sh
# The four main programs on ObsPy's example record, a local earthquake. Usage: first.sh [FOLDER]
set -eu
mkdir -p "${1:-out}"
cd "${1:-out}"

python -c "import obspy; obspy.read().filter('highpass', freq=1).write('quake.mseed', format='MSEED')" 2>/dev/null
supolcat quake.mseed >quake.su

suhodo <quake.su tmin=4.7 tmax=5.1 title="The P wave" >hodogram.png
suhodo <quake.su tmin=4.7 tmax=5.1 format=text
supolattr <quake.su attr=lin,dip,azimuth wl=0.4 | supolplot attr=lin,dip,azimuth tmin=3 tmax=12 >attributes.png
supolfilt <quake.su wl=0.4 | supolplot tmin=3 tmax=12 title="Linear motion" >linear.png
supoldir <quake.su wl=0.4 dip=50,90 taper=15 | supolplot tmin=3 tmax=12 title="Steep linear motion" >steep.png
echo "The figures are in $PWD"
