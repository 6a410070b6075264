import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** These take minutes. Started last, one would run on alone while the other core sat idle. */
const LONGEST = /durability|windows\.|install\.|renderer\//;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLongest = ({ moduleId }: TestSpecification): number => Number(LONGEST.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLongest(b) - isLongest(a));
  }
}

/** `host` is how the views' tests open the app: see tests/support/hosts.ts. */
function project(name: string, host: string, test: object): TestProjectInlineConfiguration {
  return { extends: true, test: { name, provide: { host }, ...test } };
}

export default defineConfig({
  test: {
    tags: [{ name: 'long', description: 'Run by `npm run test:long`, and not by `npm test`.' }],
    // Generous, because the tests must also pass beside other heavy work. A limit only ends a hang.
    testTimeout: 400_000,
    hookTimeout: 200_000,
    expect: { poll: { timeout: 120_000 } },
    maxWorkers: 2,
    sequence: { sequencer: LongestFirst },
    projects: [
      project('checkout', 'browser', { include: ['tests/**/*.test.ts'], exclude: ['tests/package/**'] }),
      project('packaged', 'packaged', {
        include: [
          'tests/package/*.test.ts',
          ...(process.platform === 'linux' ? ['tests/app/renderer/*.test.ts'] : []),
        ],
        // It is of the views alone, which are the same in every host.
        exclude: ['tests/app/renderer/clarity.test.ts'],
        globalSetup: 'tests/support/trees.ts',
      }),
      project('electron', 'electron', { include: ['tests/app/renderer/*.test.ts'] }),
    ],
  },
});
