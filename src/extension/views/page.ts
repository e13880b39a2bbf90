import { Uri, type Webview } from 'vscode';

/** Loads dist/webview/NAME.js and its style. Nothing else may load or run, and the page has no markup. */
export function loadPage(webview: Webview, extensionUri: Uri, name: string, title: string): void {
  const folder = Uri.joinPath(extensionUri, 'dist', 'webview');
  const address = (extension: string): Uri => webview.asWebviewUri(Uri.joinPath(folder, name + extension));
  const nonce = crypto.randomUUID();
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [folder] };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
    <title>${title}</title>
    <link rel="stylesheet" href="${address('.css')}">
  </head>
  <body data-vscode-context='{"preventDefaultContextMenuItems":true}'>
    <script nonce="${nonce}" src="${address('.js')}"></script>
  </body>
</html>`;
}
