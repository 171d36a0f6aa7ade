// What is wrong with a page's layout: anything too wide, words that break, and texts that overlap.
() => {
  const faults = [];
  const width = document.documentElement.clientWidth;
  const words = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode;
    // Plotly measures texts in an element of its own, far off the page.
    if (!node.parentElement.closest("header, main")) continue;
    if (!node.parentElement.checkVisibility()) continue;
    // A tooltip is opaque, and meant to lie over the chart.
    const isTooltip = node.parentElement.closest(".hoverlayer") !== null;
    for (const { 0: word, index } of node.data.matchAll(/\S+/g)) {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + word.length);
      const boxes = [...range.getClientRects()];
      if (boxes.length > 1) faults.push(`"${word}" breaks`);
      words.push(...boxes.map((box) => ({ word, node, box, isTooltip })));
    }
  }
  for (const control of document.querySelectorAll("input, .modebar")) {
    if (!control.checkVisibility()) continue;
    const box = control.getBoundingClientRect();
    words.push({ word: control.tagName, node: control, box, isTooltip: false });
  }
  for (const [at, { word, node, box, isTooltip }] of words.entries()) {
    if (box.left < 0 || box.right > width) faults.push(`"${word}" is off the page`);
    for (const other of words.slice(0, at)) {
      const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
      const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
      if (node !== other.node && isTooltip === other.isTooltip && across > 1 && down > 1) {
        faults.push(`"${word}" overlaps "${other.word}"`);
      }
    }
  }
  for (const box of [document.documentElement, ...document.querySelectorAll(".wide")]) {
    if (box.scrollWidth > box.clientWidth) faults.push(`${box.firstElementChild.id} is too wide`);
  }
  return faults;
}
