import { type ReactNode, useEffect, useState } from 'react';

export function pngUrl(png: Uint8Array): string {
  return URL.createObjectURL(new Blob([png as Uint8Array<ArrayBuffer>], { type: 'image/png' }));
}

export function PngImage({ png, alt }: { png: Uint8Array; alt: string }): ReactNode {
  const [url, setUrl] = useState<string>();
  useEffect(() => {
    const created = pngUrl(png);
    setUrl(created);
    return () => URL.revokeObjectURL(created);
  }, [png]);
  return url && <img className="preview" src={url} alt={alt} />;
}
