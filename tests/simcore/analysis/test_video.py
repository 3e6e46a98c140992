"""Which video frames a viewer can show."""

import pytest

from tests.support import cell, recorded, write

CLIP = "time (ms),size (bits),type\n0,2500,I\n30000,1000,P\n10000,1,B\n20000,1000,B\n40000,1000,P\n50000,1000,I\n"


@pytest.mark.parametrize(("lost", "decodable"), [(None, 6), (0, 1), (3, 5), (5, 2), (6, 5), (7, 5)])
def test_decodable_frames_follow_the_references(lost, decodable, tmp_path):
    """On the air: I I I, B, B, P, P, I."""
    stream = {"video": write(tmp_path / "clip.csv", CLIP), "playout_delay": 5, "benefit": {"I": 4, "P": 2}}
    scenario = cell({"loss": recorded(*(frame == lost for frame in range(8)))}, streams=[stream], reports="none")
    result = scenario.run("edf")
    assert (result.decodable_frames, result.video_frames, result.offered_benefit) == ({"d1": decodable}, {"d1": 6}, 22)
