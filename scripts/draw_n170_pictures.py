"""Draws the faces and houses of the protocol `n170`. All have the same outline, mean grey and contrast.

python scripts/draw_n170_pictures.py
"""

from pathlib import Path
from random import Random

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

FOLDER = Path(__file__).parents[1] / "protocols" / "n170-pictures"
COUNT, SIZE, CANVAS = 20, 320, 1000
MEAN, CONTRAST = 128, 42
OVAL = (130, 30, 870, 970)


def oval(draw: ImageDraw.ImageDraw, x: float, y: float, across: float, down: float, grey: int) -> None:
    draw.ellipse((x - across, y - down, x + across, y + down), grey)


def face(draw: ImageDraw.ImageDraw, random: Random) -> None:
    between, whole = random.uniform, random.randint
    skin, hair = whole(150, 200), whole(20, 90)
    draw.rectangle((0, 0, CANVAS, CANVAS), hair)
    oval(draw, 500, between(570, 610), between(300, 340), between(380, 410), skin)
    oval(draw, between(380, 620), between(110, 160), between(220, 320), between(90, 130), hair)
    eyes_y, apart, wide, high = between(440, 480), between(125, 150), between(58, 72), between(26, 36)
    brow_y, slant, iris = eyes_y - between(65, 85), between(-10, 14), whole(40, 90)
    for side in (-1, 1):
        x = 500 + side * apart
        oval(draw, x, eyes_y - 4, wide + 8, high + 9, skin - 80)
        oval(draw, x, eyes_y, wide, high, 240)
        oval(draw, x, eyes_y, high, high, iris)
        oval(draw, x, eyes_y, 12, 12, 0)
        brow = [(x - side * wide, brow_y + slant), (x, brow_y - 10), (x + side * (wide + 12), brow_y + 6)]
        draw.line(brow, hair, 20, "curve")
    nose_y, nose = between(620, 660), between(42, 60)
    draw.polygon([(500, eyes_y + 20), (500 - nose, nose_y), (500, nose_y + 18), (500 + nose, nose_y)], skin - 28)
    for side in (-1, 1):
        oval(draw, 500 + side * nose / 2, nose_y, 15, 9, skin - 110)
    mouth_y, mouth = nose_y + between(110, 135), between(90, 125)
    oval(draw, 500, mouth_y, mouth, between(24, 36), skin - 65)
    draw.line([(500 - mouth, mouth_y - 3), (500, mouth_y + 3), (500 + mouth, mouth_y - 3)], 30, 9)


def house(draw: ImageDraw.ImageDraw, random: Random) -> None:
    """Its windows lie in rows of three and its door aside, so that it does not look like a face."""
    between, whole = random.uniform, random.randint
    wall, roof, eaves, half = whole(175, 220), whole(30, 80), between(350, 420), between(250, 280)
    draw.rectangle((0, 0, CANVAS, CANVAS), whole(115, 140))
    draw.rectangle((0, 800, CANVAS, CANVAS), whole(60, 100))
    chimney, ridge, top = 500 + random.choice((-1, 1)) * between(90, 150), between(0, 140), between(150, 220)
    draw.rectangle((chimney - 25, top - 20, chimney + 25, eaves), roof + 25)
    draw.rectangle((500 - half, eaves, 500 + half, 810), wall)
    draw.polygon([(460 - half, eaves), (500 - ridge, top), (500 + ridge, top), (540 + half, eaves)], roof)
    door, wide, high = random.choice((-1, 1)), between(40, 56), between(42, 58)
    for column in (-1, 0, 1):
        x = 500 + column * half * 0.62
        for y in (eaves + 100, 690):
            if (column, y) == (door, 690):
                draw.rectangle((x - wide, y - high, x + wide, 810), roof)
                continue
            draw.rectangle((x - wide, y - high, x + wide, y + high), 40)
            draw.line([(x, y - high), (x, y + high)], 240, 9)
            draw.line([(x - wide, y), (x + wide, y)], 240, 9)


def finished(drawn: Image.Image) -> Image.Image:
    mask = Image.new("L", drawn.size)
    ImageDraw.Draw(mask).ellipse(OVAL, 255)
    soft = drawn.filter(ImageFilter.GaussianBlur(3))
    greys, shares = (np.array(each.resize((SIZE, SIZE), Image.Resampling.BOX), float) for each in (soft, mask))
    inside = greys[shares > 127]
    greys = MEAN + CONTRAST * (greys - inside.mean()) / inside.std() * shares / 255
    return Image.fromarray(greys.round().clip(0, 255).astype(np.uint8))


if __name__ == "__main__":
    for kind in (face, house):
        (folder := FOLDER / f"{kind.__name__}s").mkdir(parents=True, exist_ok=True)
        for number in range(1, COUNT + 1):
            picture = Image.new("L", (CANVAS, CANVAS))
            kind(ImageDraw.Draw(picture), Random(number))
            finished(picture).save(folder / f"{kind.__name__}-{number:02}.png", optimize=True)
