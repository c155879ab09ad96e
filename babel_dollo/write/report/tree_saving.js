// The whole tree as it is shown, saved as SVG or PNG.

// Browsers refuse a canvas that is much larger.
const LONGEST_SIDE = 16000;
const MOST_PIXELS = 60e6;

function treeAsText() {
  const { choice, layout, paint } = plotted;
  const copy = treePicture(choice, layout, paint, NODES);
  for (const element of copy.querySelectorAll(".reach, title")) element.remove();
  for (const element of [copy, ...copy.querySelectorAll(".branch")]) {
    for (const { name } of [...element.attributes]) {
      if (/^(aria-|role|tabindex)/.test(name)) element.removeAttribute(name);
    }
  }
  // XML has no way to write control characters.
  const text = new XMLSerializer().serializeToString(copy).replace(/[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, " ");
  return `<?xml version="1.0" encoding="UTF-8"?>\n${text}\n`;
}

function download(blob, ending) {
  const { site, group, colour } = plotted.choice;
  const href = URL.createObjectURL(blob);
  const subject = site ? `site-${site.site}` : group ? `group-${group.index + 1}` : colour;
  html("a", { href, download: `tree-${subject}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

const saveSvg = () => download(new Blob([treeAsText()], { type: "image/svg+xml" }), "svg");

function savePng() {
  const { width, height } = plotted.layout;
  const scale = Math.min(3, LONGEST_SIDE / Math.max(width, height), Math.sqrt(MOST_PIXELS / (width * height)));
  const image = new Image();
  image.onload = () => {
    const sheet = html("canvas", { width: Math.round(width * scale), height: Math.round(height * scale) });
    sheet.getContext("2d").drawImage(image, 0, 0, sheet.width, sheet.height);
    sheet.toBlob((blob) => download(blob, "png"));
  };
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(treeAsText())}`;
}
