# The start of each lab's run.sh: stop when any stage of a pipe fails, load the helpers, and enter the output folder.
[ -n "${BASH_VERSION:-}" ] || exec bash "$0" "$@"
set -euo pipefail
LAB=$(cd "$(dirname "$0")" && pwd)
. "$LAB/../tools.sh"
mkdir -p "${1:-out/${LAB##*/}}"
cd "${1:-out/${LAB##*/}}"
trap '[ $? != 0 ] || echo "The files are in $PWD"' EXIT
