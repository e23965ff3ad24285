Option Explicit

Private WithEvents Host As Application
Private IsDescribed As Boolean

Private Sub Workbook_Open()
    Dim Book As Workbook
    Set Host = Application
    For Each Book In Application.Workbooks
        IDegRelink Book
    Next Book
    If Not ActiveWorkbook Is Nothing Then DescribeOnce ActiveWorkbook
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    IDegRelink Wb
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeOnce Wb
End Sub

' Excel takes the wizard's help only from a workbook that is not hidden, as an add-in is.
Private Sub DescribeOnce(ByVal Active As Workbook)
    If IsDescribed Then Exit Sub
    IsDescribed = True
    ' The functions work without their help, so nothing here may stop Excel from starting.
    On Error Resume Next
    Application.ScreenUpdating = False
    Me.IsAddin = False
    IDegDescribeFunctions
    Me.IsAddin = True
    Me.Saved = True
    Active.Activate
    Application.ScreenUpdating = True
End Sub
