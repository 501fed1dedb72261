# Three helpers that the labs use to read results. Load them with: . demos/tools.sh

# columns NAME...: those columns of the table on stdin, lined up.
columns() {
    awk -F, -v names="$*" '
        NR == 1 {
            count = split(names, name, " ")
            for (i = 1; i <= NF; i++) place[$i] = i
            for (k = 1; k <= count; k++) if (!place[name[k]]) { print "no column " name[k] >"/dev/stderr"; exit 1 }
        }
        {
            for (k = 1; k <= count; k++) {
                value = $place[name[k]]
                if (value ~ /^-?[0-9]/) value = sprintf("%.4g", value)
                printf " %" (length(name[k]) < 10 ? 10 : length(name[k])) "s", value
            }
            print ""
        }'
}

# summary NAME [TRUTH]: of one column of that table, or of its distance from TRUTH, the median, 95th percentile and most.
summary() {
    python -c '
import csv, sys
import numpy as np
name, *truth = sys.argv[1:]
values = np.array([float(row[name]) for row in csv.DictReader(sys.stdin)])
if truth:
    name, values = "error of " + name, abs(values - float(truth[0]))
print("{} in {} rows: median {:.3g}, 95 % below {:.3g}, most {:.3g}".format(name, len(values), *np.percentile(values, [50, 95, 100])))
' "$@"
}

# score TRUTH FILE...: how each file correlates with the truth (1 is perfect), and how much of its amplitude is there.
score() {
    python -c '
import sys
import supolar
truth, *others = (supolar.read(name).traces.ravel().astype(float) for name in sys.argv[1:])
for name, d in zip(sys.argv[2:], others):
    print(f"{name}: correlation {d @ truth / (d @ d * (truth @ truth)) ** 0.5:.2f}, amplitude {d @ truth / (truth @ truth):.2f}")
' "$@"
}
