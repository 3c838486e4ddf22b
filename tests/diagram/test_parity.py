from verifier.diagram.parity import YES, Choices


def test_settling_one_choice_settles_those_tied_to_it():
    choices = Choices()
    assert choices.tie(1, 2, True) and choices.tie(2, 3, True)
    assert choices.value(3) is None
    assert choices.tie(1, YES, False)
    assert [choices.value(choice) for choice in (1, 2, 3)] == [True, False, True]
    assert not choices.tie(1, 3, True)


def test_ties_that_cannot_all_be_made_leave_no_trace():
    choices = Choices()
    assert not choices.tie_all([(1, 2, False), (2, YES, False), (1, YES, True)])
    assert choices.value(2) is None
    assert choices.tie(1, 2, True)
