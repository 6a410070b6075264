import type { ReactNode } from 'react';
import { describeCoverage, type PrintoutCoverage, unseenPages } from '../../../../core/paper/coverage.ts';
import { useApp } from '../../shared/app-store.ts';

const PAGES_SHOWN = 60;

/** Each page that has been seen, as a grid in which the unread codes stand out. */
export function PageMap({ coverage }: { coverage: PrintoutCoverage }): ReactNode {
  const { pages, cells, columns, seen } = coverage;
  const descriptions = describeCoverage(coverage);
  return (
    <div className="stack tight">
      <strong>
        Seen {seen.length} of {pages} printed {pages === 1 ? 'page' : 'pages'}
      </strong>
      <div className="row">
        {seen.slice(0, PAGES_SHOWN).map(({ page, unread }, i) => (
          <figure key={page} className="page-map" title={descriptions[i]}>
            <div
              role="img"
              aria-label={descriptions[i]}
              style={{ gridTemplateColumns: `repeat(${columns}, 1fr)` }}
            >
              {Array.from({ length: cells }, (_, cell) => cell + 1).map((cell) => (
                <span key={cell} className={unread.includes(cell) ? 'unread' : ''} />
              ))}
            </div>
            <figcaption className="muted">
              p. {page}: {cells - unread.length}/{cells}
            </figcaption>
          </figure>
        ))}
      </div>
      {unseenPages(coverage).length > 0 && <span className="muted">{descriptions.at(-1)}</span>}
    </div>
  );
}

/** A page map for each printout that is being received. */
export function PageMaps(): ReactNode {
  return useApp((state) => state.inbox.printouts).map((coverage) => (
    <div key={coverage.printout} className="card">
      <PageMap coverage={coverage} />
    </div>
  ));
}
