// Draws what moves over a Plotly chart, which itself stands still: redrawing it would be too slow for a drag.

// Returns a function that shows one of `count` frames.
function trackDrawer(svg, plot, tracks, count) {
  svg.replaceChildren();
  const parts = tracks.map(({ x, y, kind, colour, width }) => {
    const path = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
    path.setAttribute("stroke", colour === "ink" ? "currentColor" : colour);
    path.setAttribute("stroke-width", width);
    return { path, kind, x: unpack(x), y: unpack(y) };
  });

  return (frame) => {
    const { xaxis, yaxis } = plot._fullLayout ?? {};
    if (!xaxis?._length) return;
    svg.style.cssText = `left:${xaxis._offset}px;top:${yaxis._offset}px;width:${xaxis._length}px;height:${yaxis._length}px`;
    for (const { path, kind, x, y } of parts) {
      const each = x.length / count;
      const points = [];
      for (let n = kind === "trail" ? 0 : frame * each; n < (frame + 1) * each; n++) {
        if (Number.isFinite(y[n]) && (y[n] > 0 || yaxis.type !== "log")) points.push(`${xaxis.c2p(x[n])},${yaxis.c2p(y[n])}`);
      }
      path.setAttribute("d", points.length ? `M${points.join("L")}${kind === "dots" ? "h0" : ""}` : "");
    }
  };
}
