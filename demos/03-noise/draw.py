"""Draw the errors in tables of a vertical wave's angle. Usage: draw.py noise0.1.csv ... >errors.png"""

import sys

import numpy as np
from matplotlib.figure import Figure

figure = Figure((8, 4.2), layout="constrained")
axes = figure.subplots()
for name in sys.argv[1:]:
    errors = np.sort(np.abs(np.genfromtxt(name, delimiter=",", names=True)["angle"] - 90))
    (line,) = axes.plot(errors, np.linspace(0, 100, len(errors)), label=name[:-4].replace("noise", "noise "))
    axes.plot(np.percentile(errors, [50, 95]), [50, 95], "o", color=line.get_color())
axes.set_yticks([0, 25, 50, 75, 95], ["0", "25", "median: 50", "75", "95"])
axes.set(xlabel="error of the angle (degrees)", ylabel="stations with a smaller error (%)", xlim=(0, 90), ylim=(0, 101))
axes.set_title("How far noise turns the axis of a vertical wave whose peak is 1")
axes.grid(alpha=0.3)
axes.legend()
figure.savefig(sys.stdout.buffer, format="png", dpi=100)
