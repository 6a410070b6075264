import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const VIEW_TESTS = 'tests/app/renderer/*.test.ts';

/** Test files that take minutes. If one started last, it would run on alone while the other core sat idle. */
const LONGEST = /durability|windows\.|install\.|renderer\//;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLongest = ({ moduleId }: TestSpecification): number => Number(LONGEST.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLongest(b) - isLongest(a));
  }
}

/** `host` is how the views' tests open the app: see tests/support/hosts.ts. */
function project(name: string, host: string, test: object): TestProjectInlineConfiguration {
  return {
    test: {
      name,
      provide: { host },
      setupFiles: 'tests/support/bug-guard.ts',
      tags: [
        { name: 'long', description: 'Run by `npm run test:long`, and not by `npm test`.' },
        { name: 'fuzz', description: 'Run by `npm run fuzz` too.' },
      ],
      // Generous, because the tests must also pass beside other heavy work. A limit only ends a hang.
      testTimeout: 400_000,
      hookTimeout: 200_000,
      expect: { poll: { timeout: 120_000 } },
      ...test,
    },
  };
}

/** Each test file belongs to one project. `--mode packaged` and `--mode electron` run the views' tests in those hosts. */
function projectsFor(mode: string): TestProjectInlineConfiguration[] {
  if (mode === 'electron') return [project('electron', 'electron', { include: [VIEW_TESTS] })];
  const packaged = project('packaged', 'packaged', {
    include: [
      'tests/package/*.test.ts',
      ...(mode === 'packaged' && process.platform === 'linux' ? [VIEW_TESTS] : []),
    ],
    exclude: [
      // This file tests only the views, which are the same in every host.
      'tests/app/renderer/clarity.test.ts',
      // `npm test` runs this file in the same shell, and trees.test.ts runs the same checks from the packaged tree.
      'tests/app/renderer/doctor.test.ts',
    ],
    globalSetup: 'tests/support/trees.ts',
  });
  if (mode === 'packaged') return [packaged];
  return [
    project('checkout', 'browser', { include: ['tests/**/*.test.ts'], exclude: ['tests/package/**'] }),
    packaged,
  ];
}

export default defineConfig(({ mode }) => ({
  test: {
    globalSetup: 'tests/support/build.ts',
    maxWorkers: 2,
    sequence: { sequencer: LongestFirst },
    projects: projectsFor(mode),
  },
}));
