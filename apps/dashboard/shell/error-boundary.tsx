import { Component, type ReactNode } from 'react';
import { Failure } from '../ui/states.tsx';

/** Keeps the navigation alive when a page throws, or when its script went away with a server upgrade. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error: Error | null }> {
  override state: { error: Error | null } = { error: null };

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    return error ? <Failure error={error} retry={() => location.reload()} /> : this.props.children;
  }
}
