import ramopt


def test_a_commands_page_keeps_users_text_as_text():
    series = [ramopt.Series(name="<i>", x=[3, 30], y=[1, 2])]
    figure = ramopt.Figure(title="<i>", x=ramopt.Axis(label="age", log=True), series=series)
    page = ramopt.to_html("<i>", {"<i>": [{"<i>": "<i>"}]}, figures=[figure], notes=["<i>"], warnings=["<i>"])
    assert "<i>" not in page
    assert page.count("&lt;i&gt;") == 9
    assert ">20</text>" in page  # a short logarithmic axis has more marks than its powers of ten
