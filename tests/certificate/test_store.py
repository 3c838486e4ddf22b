import pytest

from verifier.certificate.store import Store


@pytest.mark.parametrize(
    ("store", "plant", "expected"),
    [
        ("proofs", "tables/elm.ixl", "proofs/tables/elm.ixl.proof"),
        ("proofs", "tables/../elm.ixl", "proofs/elm.ixl.proof"),
        ("proofs", "tables", "proofs/tables.proof"),
        ("ci/proofs", "tables/elm.ixl", "ci/proofs/__/tables/elm.ixl.proof"),
        ("tables", "tables/north/elm.xml", "tables/north/elm.xml.proof"),
    ],
)
def test_the_store_mirrors_the_tree_beside_it(tmp_path, store, plant, expected):
    (tmp_path / "tables").mkdir()
    assert Store(tmp_path / store).path_for(tmp_path / plant) == tmp_path / expected
