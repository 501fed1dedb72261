#!/usr/bin/env bash
# Orienting sensors on the sea floor. Usage: run.sh [FOLDER]
. "$(dirname "$0")/../start.sh"

supolsynth model=nodes stations=3 ns=600 noise=0.02 truth=truth.csv >nodes.su
supolorient <nodes.su out=check.png sensor=3 report=sensors.csv
columns shots xaz xaz_error tilt tiltaz misfit <sensors.csv
columns xaz tilt tiltaz <truth.csv | sed -n 1,4p
