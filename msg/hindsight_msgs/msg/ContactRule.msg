# Whether two links or obstacles may touch.

string first
# Empty for everything.
string second
bool allowed
