// The whole tree as a figure, laid out for itself and saved as SVG or PNG.

// Browsers refuse a canvas that is much larger.
const LONGEST_SIDE = 16000;
const MOST_PIXELS = 60e6;
// A figure has a strip only if the table lists so few sites that it can show them all.
const MOST_SAVED_COLUMNS = 40;

function savedFigure() {
  const choice = currentChoice();
  const sites = sitesListed(choice).filter(canBePainted);
  const { paint } = plotted;
  const layout = treeLayout(choice, paint, { isSaved: true, sites: sites.length > MOST_SAVED_COLUMNS ? [] : sites });
  const copy = treePicture(choice, layout, paint, NODES);
  for (const element of copy.querySelectorAll(".reach, title")) element.remove();
  for (const element of [copy, ...copy.querySelectorAll(".branch")]) {
    for (const { name } of [...element.attributes]) {
      if (/^(aria-|role|tabindex)/.test(name)) element.removeAttribute(name);
    }
  }
  // XML has no way to write control characters.
  const text = new XMLSerializer().serializeToString(copy).replace(/[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, " ");
  return { ...layout, text: `<?xml version="1.0" encoding="UTF-8"?>\n${text}\n` };
}

function figureName(ending) {
  const { site, group, colour } = plotted.choice;
  return `tree-${site ? `site-${site.site}` : group ? `group-${group.index + 1}` : colour}.${ending}`;
}

const saveSvg = () => download(new Blob([savedFigure().text], { type: "image/svg+xml" }), figureName("svg"));

function savePng() {
  const { width, height, text } = savedFigure();
  const scale = Math.min(3, LONGEST_SIDE / Math.max(width, height), Math.sqrt(MOST_PIXELS / (width * height)));
  const image = new Image();
  image.onload = () => {
    const sheet = html("canvas", { width: Math.round(width * scale), height: Math.round(height * scale) });
    sheet.getContext("2d").drawImage(image, 0, 0, sheet.width, sheet.height);
    sheet.toBlob((blob) => download(blob, figureName("png")));
  };
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`;
}
