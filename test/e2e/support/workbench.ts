import fs from 'node:fs';
import path from 'node:path';
import { chromium, type Browser, type FrameLocator, type Locator, type Page } from 'playwright-core';
import manifest from '../../../package.json';
import { PROJECT } from '../../support/tools';
import { startServer, type Server } from './server';

const EXTENSION_ID = `${manifest.publisher}.${manifest.name}`;
const VSIX = path.join(PROJECT, `${manifest.name}-${manifest.version}.vsix`);
/** How long anything may take. It is spent only by a test that fails. */
export const PATIENCE_MS = 60_000;
/** The wait of one attempt, where a step is tried again. */
const BRIEF = { timeout: 4000 };

const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'chat.disableAIFeatures': true,
  'json.schemaDownload.enable': false,
  'remote.autoForwardPorts': false,
  'git.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'files.autoSave': 'off',
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  // Drawing is done in software, so whatever moves costs time.
  'workbench.reduceMotion': 'on',
  'editor.cursorBlinking': 'solid',
  'editor.minimap.enabled': false,
  // The terminal's text goes in the DOM, not on a canvas.
  'terminal.integrated.gpuAcceleration': 'off',
};
const TIDY_KEY = 'Shift+Alt+F8';
const TIDYING = [
  'workbench.debug.viewlet.action.removeAllBreakpoints',
  'workbench.action.terminal.killAll',
  'workbench.action.closeAllGroups',
  'notifications.clearAll',
  'workbench.action.closePanel',
];
const CHROMIUM_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  // The page reaches loopback only.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

export interface WorkbenchOptions {
  /** The folder, or the .code-workspace file, to open. */
  folder: string;
  /** The web extension host has no Node and no disk: it reaches the folder as a virtual file system. */
  host?: 'desktop' | 'web';
  settings?: Record<string, unknown>;
  /** More .vsix files to install beside ours. */
  extensions?: string[];
  /** Opens the folder in Restricted Mode. */
  untrusted?: boolean;
  viewport?: { width: number; height: number };
}

function launchChromium(): Promise<Browser> {
  const onPath = (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) =>
      ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)),
    );
  const executablePath = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  if (!executablePath) throw new Error('chromium is not installed. Install it, or name it in CHROMIUM.');
  return chromium.launch({ executablePath, args: CHROMIUM_FLAGS });
}

async function retried(attempt: () => Promise<void>): Promise<void> {
  for (const deadline = Date.now() + PATIENCE_MS; ;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** The text of each element, with the no-break spaces of editors and terminals made plain. */
export async function textsOf(locator: Locator): Promise<string[]> {
  return (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
}

/** A real VS Code with the packaged extension installed, used as a person would use it. */
export class Workbench {
  /** The errors that the window has logged, those of extensions included. */
  readonly errors: string[] = [];

  private constructor(
    readonly page: Page,
    readonly server: Server,
    private readonly browser: Browser,
  ) {
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('console', (message) => message.type() === 'error' && this.errors.push(message.text()));
  }

  static async start(options: WorkbenchOptions): Promise<Workbench> {
    const { folder, host, settings, untrusted, extensions = [] } = options;
    if (!fs.existsSync(VSIX)) throw new Error(`${VSIX} is missing. Write it with: npm run package`);
    const kind = host === 'web' && { 'remote.extensionKind': { [EXTENSION_ID]: ['web'] } };
    const server = await startServer({
      extensions: [VSIX, ...extensions],
      settings: { ...SETTINGS, ...kind, ...settings },
      keybindings: [{ key: TIDY_KEY, command: 'runCommands', args: { commands: TIDYING } }],
      untrusted,
    });
    let browser: Browser | undefined;
    try {
      browser = await launchChromium();
      const viewport = options.viewport ?? { width: 1500, height: 1000 };
      const workbench = new Workbench(await browser.newPage({ viewport }), server, browser);
      await workbench.open(folder);
      return workbench;
    } catch (error) {
      await browser?.close();
      await server.stop();
      throw error;
    }
  }

  /** Loads the window anew, with a folder, a .code-workspace file, or neither. */
  async open(target?: string): Promise<void> {
    const name = target?.endsWith('.code-workspace') ? 'workspace' : 'folder';
    await this.page.goto(
      `${this.server.url}/?${target ? `${name}=${encodeURIComponent(target)}` : 'ew=true'}`,
    );
    // VS Code sets this mark once the extensions' contributions are registered.
    await this.page.waitForFunction(() => performance.getEntriesByName('code/didLoadExtensions').length > 0);
    await this.page.locator('.command-center-center').waitFor();
  }

  async close(): Promise<void> {
    await this.browser.close();
    await this.server.stop();
  }

  /** Runs a command by its exact title in the palette: "Category: Title". */
  command(title: string): Promise<void> {
    return this.pick(`>${title}`, title);
  }

  /** Opens a file of the workspace, by its path from the folder. */
  async openFile(file: string): Promise<void> {
    await this.pick(file, path.basename(file));
    await this.page
      .locator(`.monaco-editor.focused[data-uri$="/${encodeURI(path.basename(file))}"]`)
      .waitFor();
  }

  /** Chooses a row of the list that a command has opened. */
  async choose(label: string): Promise<void> {
    await this.page.locator('.quick-input-box input').fill(label);
    await this.quickPickRow(label).click();
  }

  /** Answers the input box that a command has opened. */
  async answer(text: string): Promise<void> {
    await this.page.locator('.quick-input-box input').fill(text);
    await this.page.keyboard.press('Enter');
  }

  async goToLine(line: number, column = 1): Promise<void> {
    await this.page.locator('.command-center-center').click();
    await this.page.locator('.quick-input-box input').fill(`:${line}:${column}`);
    await this.page.locator('.quick-input-list .monaco-list-row', { hasText: `line ${line}` }).click();
  }

  async clickGutter(line: number): Promise<void> {
    await this.goToLine(line);
    const number = this.editor.locator('.line-numbers').getByText(`${line}`, { exact: true });
    const [editor, row] = [(await this.editor.boundingBox())!, (await number.boundingBox())!];
    await this.page.mouse.click(editor.x + 9, row.y + row.height / 2);
  }

  /** Removes every breakpoint, terminal, editor and message. No editor may hold unsaved text. */
  async tidy(): Promise<void> {
    // A view that takes the focus can swallow the key, and pressing it again does no harm.
    await retried(async () => {
      await this.page.locator('.statusbar').focus(BRIEF);
      await this.page.keyboard.press(TIDY_KEY);
      await this.page.locator('.editor-group-container.empty').waitFor(BRIEF);
      await this.page.locator('.part.panel').waitFor({ ...BRIEF, state: 'hidden' });
    });
  }

  async setTheme(label: string): Promise<void> {
    await this.command('Preferences: Color Theme');
    await this.page.getByPlaceholder('Select Color Theme').waitFor();
    await this.choose(label);
  }

  /** The text editor of the active group. */
  get editor(): Locator {
    return this.page.locator('.editor-group-container.active .monaco-editor[data-uri]').first();
  }

  /** A view of a side bar, by its title. */
  pane(title: string): Locator {
    return this.page.locator(`.pane:has(> .pane-header[aria-label^="${title}"])`);
  }

  /** The visible rows of a view: no others are in the DOM. */
  rows(title: string): Promise<string[]> {
    return textsOf(this.pane(title).locator('.monaco-list-row'));
  }

  /** The visible rows of Problems, which must be showing. */
  problems(): Promise<string[]> {
    return textsOf(this.page.locator('.markers-panel .monaco-list-row'));
  }

  /** The visible lines of the active terminal. */
  async terminal(): Promise<string> {
    return (await textsOf(this.page.locator('.terminal-wrapper.active .xterm-rows > div'))).join('\n').trim();
  }

  async statusBar(): Promise<string> {
    return (await textsOf(this.page.locator('.statusbar-item'))).join(' | ');
  }

  notifications(): Promise<string[]> {
    return textsOf(this.page.locator('.notification-list-item-message, .dialog-message-container'));
  }

  /** The content of one of our webviews, which sits two frames deep, by the title of its page. */
  async webview(title: string): Promise<FrameLocator> {
    for (
      const deadline = Date.now() + PATIENCE_MS;
      Date.now() < deadline;
      await this.page.waitForTimeout(100)
    ) {
      for (const frame of this.page.frames()) {
        if ((await frame.title().catch(() => '')) !== title || !frame.parentFrame()?.parentFrame()) continue;
        return frame.parentFrame()!.frameLocator('#active-frame');
      }
    }
    throw new Error(`No webview is titled ${title}`);
  }

  /** Saves a picture of the window in test-results/, for a person to look at. */
  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({
      path: path.join(PROJECT, 'test-results', `${name.replace(/\W+/g, '-')}.png`),
    });
  }

  private quickPickRow(label: string): Locator {
    return this.page.locator('.quick-input-list .label-name').getByText(label, { exact: true }).first();
  }

  /** The list is not refreshed when an entry appears later, and a view that takes the focus closes it. */
  private async pick(text: string, label: string): Promise<void> {
    const input = this.page.locator('.quick-input-box input');
    await retried(async () => {
      if (!(await input.isVisible())) await this.page.locator('.command-center-center').click(BRIEF);
      await input.fill('?', BRIEF);
      await input.fill(text, BRIEF);
      await this.quickPickRow(label).waitFor(BRIEF);
    });
    // The click alone must never be repeated: it may have run the command before it timed out.
    await this.quickPickRow(label).click();
  }
}
