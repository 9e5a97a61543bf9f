def test_start_page_is_accessible(page_as, assert_accessible):
    page = page_as("Admin")
    assert_accessible(page)
