import { Component, type ReactNode } from 'react';
import type { Failure } from '../../../../core/errors.ts';
import { toFailure } from '../../../../core/failures.ts';

interface Props {
  /** What to show in place of the children once they have thrown. `retry` mounts them afresh. */
  fallback(failure: Failure, retry: () => void): ReactNode;
  children: ReactNode;
}

interface State {
  caught: { error: unknown } | null;
}

/** Without a boundary, React answers an error in rendering by emptying the whole window. */
export class ErrorBoundary extends Component<Props, State> {
  override state: State = { caught: null };

  static getDerivedStateFromError(error: unknown): State {
    return { caught: { error } };
  }

  override render(): ReactNode {
    const { caught } = this.state;
    if (!caught) return this.props.children;
    return this.props.fallback(toFailure(caught.error), () => this.setState({ caught: null }));
  }
}
