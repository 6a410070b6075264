import { AldisError } from '../../../core/errors.ts';
import { quote } from '../../../core/text.ts';
import type { PickedItem } from '../../contract/picked-items.ts';

/** The files that the user has picked. A page knows no paths, so they get made-up ones, and nothing is copied. */
export class PickedFiles {
  /** By made-up path, such as `picked 3/folder/file`. */
  private readonly items = new Map<string, PickedItem>();
  private batches = 0;

  hold(items: PickedItem[]): { paths: string[]; release(): void } {
    const batch = `picked ${++this.batches}`;
    for (const item of items) this.items.set(`${batch}/${item.path}`, item);
    return {
      paths: [...new Set(items.map(({ path }) => `${batch}/${path.split('/')[0]}`))],
      release: () => {
        for (const { path } of items) this.items.delete(`${batch}/${path}`);
      },
    };
  }

  /** The item at a path from `hold`, and every item inside it. */
  under(top: string): [path: string, item: PickedItem][] {
    const item = this.items.get(top);
    const found = item?.file
      ? [[top, item] as [string, PickedItem]]
      : [...this.items].filter(([path]) => `${path}/`.startsWith(`${top}/`));
    if (found.length === 0) throw new AldisError('io', `${quote(top)} is no longer held. Choose it again.`);
    return found;
  }

  fileAt(path: string): File {
    const file = this.items.get(path)?.file;
    if (!file) throw new AldisError('usage', `${quote(path)} is not a file that was chosen.`);
    return file;
  }
}
