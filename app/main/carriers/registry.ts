import type { Carrier } from './carrier.ts';
/** Loads each carrier by its name. */
export const CARRIERS: Record<string, () => Promise<{ default: Carrier }>> = {
  picture: () => import('./picture/carrier.ts'),
  paper: () => import('./paper/carrier.ts'),
  screen: () => import('./screen/carrier.ts'),
  file: () => import('./file/carrier.ts'),
  network: () => import('./network/carrier.ts'),
  foreign: () => import('./foreign/carrier.ts'),
};

export function allCarriers(): Promise<Carrier[]> {
  return Promise.all(Object.values(CARRIERS).map(async (load) => (await load()).default));
}
