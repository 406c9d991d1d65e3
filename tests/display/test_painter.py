import pygame
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from runner.core.errors import InputError
from runner.display.drawing.painter import Painter
from runner.display.drawing.sprites import Sprites, load_image

WHITE = (255, 255, 255)
PLACES = st.tuples(st.sampled_from([-0.9, -0.2, 0, 0.1]), st.sampled_from([-0.5, 0, 0.15]))
MARKS = st.tuples(
    st.sampled_from(["rectangle", "ellipse", "text", "checkerboard"]), PLACES, st.sampled_from([WHITE, (90, 0, 0)])
)


def paint(painter, marks):
    for shape, centre, colour in marks:
        if shape == "text":
            painter.text("Ag", centre, 0.3, colour)
        elif shape == "checkerboard":
            painter.checkerboard(centre, (0.4, 0.4), 2, colour, (0, 0, 70))
        else:
            getattr(painter, shape)(centre, (0.4, 0.3), colour)
    return painter.paint()


@pytest.fixture(scope="module")
def sprites():
    return Sprites({})


@given(st.lists(st.lists(MARKS, max_size=4), min_size=2, max_size=4), st.sampled_from([24, 32]))
def test_painting_only_the_changes_gives_the_same_picture_as_painting_it_all(sprites, frames, depth):
    painter, fresh = (Painter(pygame.Surface((80, 50), depth=bits), sprites) for bits in (depth, 32))
    glass = pygame.Surface((80, 50))
    for marks in frames:
        for area in paint(painter, marks):
            glass.blit(painter.surface, area, area)
    paint(fresh, frames[-1])
    difference = pygame.surfarray.array3d(glass).astype(int) - pygame.surfarray.array3d(fresh.surface)
    assert abs(difference).max() <= 2  # blending rounds differently at the two depths
    assert paint(painter, frames[-1]) == []


@pytest.mark.parametrize("suffix", ["png", "bmp", "jpg", "svg"])
def test_an_image_keeps_its_proportions_and_takes_its_tint(tmp_path, suffix):
    path = tmp_path / f"obrázek.{suffix}"
    if suffix == "svg":
        path.write_text(
            '<svg width="40" height="20"><rect width="40" height="20" fill="#fff"/></svg>', encoding="utf-8"
        )
    else:
        picture = pygame.Surface((40, 20))
        picture.fill(WHITE)
        pygame.image.save(picture, path)
    painter = Painter(pygame.Surface((200, 100)), Sprites({"a": str(path)}))
    painter.image("a", (0, 0), (0.6, 0.6), (0, 128, 0))
    assert painter.paint() == [pygame.Rect(70, 35, 60, 30)]
    assert painter.surface.get_at((100, 50))[:3] == pytest.approx((0, 128, 0), abs=3)


def test_a_photo_is_turned_as_its_camera_says(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.new("RGB", (40, 20)).save(tmp_path / "phone.jpg", exif=exif)
    assert load_image(str(tmp_path / "phone.jpg")).size == (20, 40)


@pytest.mark.parametrize(
    ("mode", "value"), [("I;16", 128 * 257), ("L", 128), ("LA", (128, 255)), ("CMYK", (0, 0, 0, 127))]
)
def test_a_grey_image_stays_grey_however_it_is_stored(tmp_path, mode, value):
    path = tmp_path / ("grey.tif" if mode == "CMYK" else "grey.png")
    Image.new(mode, (4, 4), value).save(path)
    assert load_image(str(path)).getpixel((1, 1)) == (128, 128, 128, 255)


def test_a_missing_or_broken_image_is_named(tmp_path):
    path = tmp_path / "face.png"
    with pytest.raises(InputError, match=r"face\.png: The image is missing"):
        load_image(str(path))
    path.write_bytes(b"not a picture")
    with pytest.raises(InputError, match=r"face\.png: The image cannot be read"):
        load_image(str(path))
