import type { ReactNode } from 'react';
import { ContactsCard } from './ContactsCard.tsx';
import { OwnKeyCard } from './OwnKeyCard.tsx';

export function KeysView(): ReactNode {
  return (
    <>
      <OwnKeyCard />
      <ContactsCard />
    </>
  );
}
