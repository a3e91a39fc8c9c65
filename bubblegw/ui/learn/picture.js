// Draws the slice through the bubbles. The false vacuum is left clear, and the background shows there.

// Returns a function that shows a position, which may lie between two frames. Collided walls have their glow
// raised to `power`, and are not drawn without one.
function pictureDrawer(figure, picture) {
  const [x, y, radii, hubble] = [picture.x, picture.y, picture.radii, picture.hubble].map(unpack);
  const glows = picture.glow && unpack(picture.glow);
  figure.querySelector(".wall").textContent = glows ? "Walls" : "Uncollided walls";
  const canvas = figure.querySelector("canvas");
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(figure);
  const [wall, inside] = ["--wall", "--true"].map((name) => style.getPropertyValue(name));

  return (position, power) => {
    const glow = power && glows;
    const size = Math.round(canvas.clientWidth * Math.min(window.devicePixelRatio, 2));
    if (canvas.width !== size || canvas.height !== size) canvas.width = canvas.height = size;
    const [before, after] = [Math.floor(position), Math.ceil(position)];
    const between = (values, stride, n) =>
      values[before * stride + n] + (position - before) * (values[after * stride + n] - values[before * stride + n]);
    const circles = (shrink, paint) =>
      x.forEach((_, n) => {
        const radius = between(radii, x.length, n) * picture.step * size - shrink;
        if (radius <= 0) return;
        pen.beginPath();
        pen.arc(x[n] * size, y[n] * size, radius, 0, 2 * Math.PI);
        paint(n);
      });

    // Slightly smaller discs over the full ones leave just the outline of their union.
    const thickness = size / 170;
    pen.clearRect(0, 0, size, size);
    pen.fillStyle = wall;
    circles(0, () => pen.fill());
    pen.fillStyle = inside;
    circles(thickness, () => pen.fill());
    pen.strokeStyle = glow ? wall : "rgba(31, 131, 198, 0.2)";
    pen.lineWidth = glow ? thickness / 1.5 : 1;
    circles(glow ? thickness / 2 : thickness + 1, (n) => {
      if (glow) pen.globalAlpha = 0.7 * (between(glow, x.length, n) / 255) ** power;
      pen.stroke();
    });
    pen.globalAlpha = 1;
    figure.querySelector("circle").setAttribute("r", Math.min(between(hubble, 1, 0), 1));
  };
}
