#!/usr/bin/env bash
# Installs what the e2e suite drives, a real VS Code workbench (code-server) and the Node that it needs,
# into one folder, from npm. Linux. Safe to run again.
#   usage: install-workbench.sh FOLDER
set -euo pipefail

CODE_SERVER=4.139.1 # VS Code 1.139.1
NODE=24.24.0        # runs code-server and its extension host only

[ $# -eq 1 ] || { echo "usage: $0 FOLDER" >&2; exit 2; }
mkdir -p "$1"
cd "$1"
root=$PWD
# The folder's node_modules is replaced below, so never take over somebody else's folder.
if [ ! -e .workbench ] && [ -n "$(ls -A)" ]; then
  echo "$root is not empty and was not made by this script" >&2
  exit 2
fi
touch .workbench

arch=$(node -p process.arch)
stamp="code-server $CODE_SERVER, node $NODE $arch"
if grep -qF "$stamp" .workbench && [ -x bin/code-server ] && [ -d node_modules/code-server ]; then
  echo "already installed: $stamp"
  exit 0
fi
for tool in g++ make python3; do
  command -v "$tool" >/dev/null || { echo "$tool is needed to install the workbench" >&2; exit 2; }
done
: >.workbench
rm -rf node_modules package-lock.json bin

# No install scripts: code-server's own refuses Node 20 and compiles modules that we don't need.
flags=(--ignore-scripts --omit=dev --no-audit --no-fund --loglevel=error)
cat >package.json <<JSON
{
  "private": true,
  "dependencies": {
    "code-server": "$CODE_SERVER",
    "node-linux-$arch": "$NODE"
  }
}
JSON
npm install "${flags[@]}"

nodedir=$root/node_modules/node-linux-$arch
vscode=$root/node_modules/code-server/lib/vscode
(cd "$vscode" && npm install "${flags[@]}")
(cd "$vscode/extensions" && npm install "${flags[@]}")

# ripgrep, node-pty, the file watcher and argon2 ship prebuilt inside their packages. These two
# (log files; ending an orphaned extension host) are compiled against that Node's own headers.
(
  cd "$vscode"
  PATH=$nodedir/bin:$PATH npm_config_nodedir=$nodedir JOBS=max \
    npm rebuild --loglevel=error @vscode/spdlog @vscode/native-watchdog
  "$nodedir/bin/node" --input-type=commonjs -e \
    'for (const m of ["@vscode/spdlog", "@vscode/native-watchdog", "node-pty", "@parcel/watcher"]) require(m)'
)

# The bundled Copilot extension only wants the network.
rm -rf "$vscode/extensions/copilot"

mkdir bin
cat >bin/code-server <<SH
#!/bin/sh
modules=\$(cd "\$(dirname "\$0")/../node_modules" && pwd)
exec "\$modules/node-linux-$arch/bin/node" "\$modules/code-server/out/node/entry.js" "\$@"
SH
chmod +x bin/code-server

echo "$stamp" >.workbench
echo "installed: $stamp"
