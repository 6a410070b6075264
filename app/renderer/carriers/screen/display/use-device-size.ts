import { type RefObject, useEffect, useState } from 'react';
import type { ScreenSize } from '../../../../../core/screen/layout.ts';

/** An element's size in device pixels, which also changes on another monitor. Null until it has one. */
export function useDeviceSize(element: RefObject<Element | null>): ScreenSize | null {
  const [size, setSize] = useState<ScreenSize | null>(null);
  useEffect(() => {
    const watched = element.current as Element;
    const observer = new ResizeObserver(() => {
      const box = watched.getBoundingClientRect();
      const [width, height] = [box.width, box.height].map((css) => Math.floor(css * devicePixelRatio));
      if (width * height > 0) setSize({ width, height });
    });
    const knowsDevicePixels = 'devicePixelContentBoxSize' in ResizeObserverEntry.prototype;
    observer.observe(watched, { box: knowsDevicePixels ? 'device-pixel-content-box' : 'content-box' });
    return () => observer.disconnect();
  }, [element]);
  return size;
}
