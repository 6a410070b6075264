import type { ReactNode } from 'react';
import { ContactsCard } from './ContactsCard.tsx';
import { OwnKeyCard } from './OwnKeyCard.tsx';
import { PageCard } from './PageCard.tsx';

export function KeysView(): ReactNode {
  return (
    <div className="halves">
      <OwnKeyCard />
      <ContactsCard />
      <PageCard />
    </div>
  );
}
