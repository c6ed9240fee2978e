/** Launcher cards and palette commands that start a notebook from a template. */
import { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette, showErrorMessage } from '@jupyterlab/apputils';
import { PathExt, URLExt } from '@jupyterlab/coreutils';
import { IDefaultFileBrowser } from '@jupyterlab/filebrowser';
import { ILauncher } from '@jupyterlab/launcher';
import { Contents, ServerConnection } from '@jupyterlab/services';
import { LabIcon } from '@jupyterlab/ui-components';

const CATEGORY = 'Depletion Kit';
const NAME_TAKEN = 409;

const icon = new LabIcon({
  name: 'depletion-kit:decline',
  svgstr: `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">
    <path d="M3 2v19h19" fill="none" stroke="#888" stroke-width="1.5"/>
    <path d="M5 5l16 13" stroke="#d55e00" stroke-width="1.5"/>
    <g fill="#2b8cc4"><circle cx="8" cy="5" r="1.6"/><circle cx="10" cy="12" r="1.6"/>
    <circle cx="16" cy="11" r="1.6"/><circle cx="17" cy="17.500" r="1.6"/></g></svg>`
});

interface ITemplate {
  name: string;
  label: string;
  summary: string;
  notebook: unknown;
}

async function fetchTemplates(settings: ServerConnection.ISettings): Promise<ITemplate[]> {
  const url = URLExt.join(settings.baseUrl, 'depletion-kit', 'templates');
  const response = await ServerConnection.makeRequest(url, {}, settings);
  if (!response.ok) {
    throw await ServerConnection.ResponseError.create(response);
  }
  return (await response.json()).templates;
}

/** Saving would overwrite but renaming refuses to, so save under a new name and rename. */
async function createNotebook(
  contents: Contents.IManager,
  folder: string,
  template: ITemplate
): Promise<string> {
  const { path } = await contents.newUntitled({ path: folder, type: 'notebook' });
  await contents.save(path, { type: 'notebook', format: 'json', content: template.notebook });
  const listing = await contents.get(folder, { content: true });
  const taken = new Set(listing.content.map((entry: Contents.IModel) => entry.name));
  for (let copy = 1; ; copy++) {
    const name = `${template.name}${copy > 1 ? `-${copy}` : ''}.ipynb`;
    if (taken.has(name)) {
      continue;
    }
    try {
      return (await contents.rename(path, PathExt.join(folder, name))).path;
    } catch (error) {
      if ((error as ServerConnection.ResponseError).response?.status !== NAME_TAKEN) {
        throw error;
      }
    }
  }
}

const plugin: JupyterFrontEndPlugin<void> = {
  id: 'depletion-kit:templates',
  description: 'Starts notebooks from the depletion-kit templates.',
  autoStart: true,
  requires: [IDefaultFileBrowser],
  optional: [ILauncher, ICommandPalette],
  activate: async (
    app: JupyterFrontEnd,
    browser: IDefaultFileBrowser,
    launcher: ILauncher | null,
    palette: ICommandPalette | null
  ) => {
    const { contents, serverSettings } = app.serviceManager;
    (await fetchTemplates(serverSettings)).forEach((template, rank) => {
      const command = `depletion-kit:new-${template.name}`;
      app.commands.addCommand(command, {
        label: args => (args.isPalette ? `New ${template.label} Notebook` : template.label),
        caption: template.summary,
        icon: args => (args.isPalette ? undefined : icon),
        execute: async args => {
          try {
            const folder = (args.cwd as string | undefined) ?? browser.model.path;
            const path = await createNotebook(contents, folder, template);
            return await app.commands.execute('docmanager:open', { path, factory: 'Notebook' });
          } catch (error) {
            await showErrorMessage('The notebook could not be created', error as Error);
          }
        }
      });
      launcher?.add({ command, category: CATEGORY, rank });
      palette?.addItem({ command, category: CATEGORY, args: { isPalette: true } });
    });
  }
};

export default plugin;
